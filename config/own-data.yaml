# A tailshift study. Paths are relative to this file.
#   tailshift check study.yaml    says what was understood, without the network
#   tailshift run study.yaml      writes reports/my-region/report.html
name: my-region
title: Heavy precipitation in my region

stations:
  # table | netcdf | eear-clim | ecad | ehyd | geosphere | dwd | ghcn | meteoswiss
  # A table is CSV, TSV or xlsx: long (date, station, precipitation), a column per station, or a file per station.
  format: table
  path: rain.csv                # a file, folder, glob or zip
  metadata: stations.csv        # station, name, lat, lon, elevation; remove it if the files carry these
  # units: mm                   # mm | 0.1mm | in, for files that state none
  # select:                     # the default is every station
  #   ids: [0042, 0107]
  #   list: chosen.csv
  #   box: [48.0, 9.5, 46.5, 13.0]    # north, west, south, east
  #   elevation: [0, 1500]
  min_completeness: 0.8         # share of days present, in each period

# Inclusive. December counts to the next year.
periods:
  historical: [1950, 1979]
  modern: [1995, 2020]

# A block's outcome is its largest total of `total_days` days. The first outcome is the headline.
outcomes:
  weekly_max: {total_days: 1, block: 7}
  # rx7day: {total_days: 7, block: season}
  # summer_daily: {total_days: 1, block: 1, seasons: [JJA]}

# As it stands, this study compares the periods without adjusting for circulation.
# To adjust, name the sources and the confounders.
# circulation:
#   indices: {nao: cpc, ao: cpc}    # cpc downloads; or give a path
#   era5: {at: station}             # slp, z500, wind850; needs a CDS key, or `path:` to your own ERA5 files
#   table: circulation.csv          # a date column, and one column per confounder
# confounders: {z500: 2, slp: 2, wind850: 1, nao: 1, ao: 4}    # name: polynomial degree

estimate:
  quantiles: [0.99]             # of the blocks: 0.99 of weekly maxima comes about every two years
  return_periods: [10, 100]     # years
  methods: [tiee, empirical]    # also: tiee-paper, hill, pickands, firpo
  level: 0.9
  replicates: 500
  seed: 1

# robustness: false             # skips the placebo and the other checks

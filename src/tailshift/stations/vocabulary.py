"""What users and weather services call the columns. Case, accents, punctuation and units are ignored."""

IDS = (
    *("station_id", "station id number", "stations_id", "id_station", "staid", "stn_id", "station_code", "code"),
    *("station_abbr", "station_number", "station_no", "station_nr", "stationsnummer", "stationsnr", "hzb-nummer"),
    *("hzbnr", "num_poste", "numer_sta", "code_station", "codice", "codice_stazione", "id_stazione", "código"),
    *("indicativo", "site_id", "gauge_id", "climate id", "bureau of meteorology station number", "id"),
)
STATION = (
    *IDS,
    *("station", "stn", "station/location", "site", "gauge", "messstelle", "messstation", "stazione", "poste"),
    *("estación", "estação", "stacja", "stanice", "location", "standort"),
)
NAMES = (
    *("name", "station_name", "stationsname", "staname", "souname", "site_name", "nom", "nom_usuel", "nom_station"),
    *("nome", "nome_stazione", "nombre", "naam", "bezeichnung", "ort"),
)
LATITUDE = (
    *("latitude", "lat", "breite", "breitengrad", "geobreite", "geogr.breite", "geographische breite", "latitudine"),
    *("latitud", "station_coordinates_wgs84_lat", "lat_dd", "lat_deg", "latitude_deg", "station_lat"),
)
LONGITUDE = (
    *("longitude", "lon", "long", "lng", "länge", "laenge", "längengrad", "laengengrad", "geolaenge", "geogr.laenge"),
    *("geogr. länge", "geographische länge", "longitudine", "longitud", "station_coordinates_wgs84_lon", "lon_dd"),
    *("lon_deg", "longitude_deg", "station_lon"),
)
_HEIGHT = ("elevation", "elev", "altitude", "alt", "height", "höhe", "hoehe", "quota")
ELEVATION = (
    *(name + unit for name in _HEIGHT for unit in ("", "_m", "_masl", "_ft")),
    *("alti", "hght", "hgth", "stationshoehe", "stationshöhe", "seehöhe", "seehoehe", "altitudine", "altitud"),
    *("station_height_masl", "station height m. a. sea level", "höhe m ü. M."),
)
AMOUNT = (
    *("precipitation", "precip", "prcp", "prec", "rr", "rain", "rainfall", "pr", "ppt", "pcp", "precipitation_amount"),
    *("precipitation_sum", "total precip", "total precipitation", "daily precipitation", "daily rainfall"),
    *("rainfall amount", "rain_sum", "niederschlag", "niederschlagshöhe", "niederschlagshoehe", "niederschlagssumme"),
    *("niederschlagsmenge", "tagesniederschlag", "regen", "nied", "rsk", "rs", "précipitations", "pluie"),
    *("precipitazione", "precipitazioni", "pioggia", "precipitación", "lluvia", "precipitação", "chuva", "neerslag"),
    *("nederbörd", "nedbør", "opad", "srážky", "rre150d0"),
)
# These say nothing of rain, so they count only where nothing else can be meant.
VAGUE_AMOUNT = ("value", "amount", "wert", "messwert", "valeur", "valore", "valor", "menge", "p", "tp", "n", "mm")
OTHER_WEATHER = (
    *("t", "tmax", "tmin", "tavg", "tmean", "tx", "tn", "tg", "tm", "temp", "temperature", "temperatur", "temperatura"),
    *("snow", "snowfall", "schnee", "neige", "neve", "wind", "vent", "vento", "pressure", "luftdruck", "humidity"),
)
DAYS_MEASURED = (
    *("period over which rainfall was measured", "accumulation days", "days accumulated", "days of accumulation"),
    *("accumulation period", "dapr"),
)
REMARKS = ("flag", "flags", "qc", "quality", "qualität", "qualité", "qualità", "attributes", "status")

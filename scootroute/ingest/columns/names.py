"""Which column plays which role, told from its name."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# The usual names, best first, in the form that `plain` gives. Shapefiles cut them short.
NAMES = {
    "lat": "lat latitude gpslat gpslatitude locationlat lastlat currentlat breddegrad breitengrad breite latitud "
    "latitudine breedtegraad breddgrad leveysaste szerokoscgeograficzna zemepisnasirka szerokosc sirka y",
    "lon": "lon lng long longitude gpslon gpslng gpslongitude locationlon locationlng lastlon lastlng currentlon "
    "currentlng lengdegrad langengrad lange longitud longitudine lengtegraad laengdegrad langdgrad pituusaste "
    "dlugoscgeograficzna zemepisnadelka dlugosc delka x",
    "position": "wkt geometry geom thegeom point latlon latlng latlong lonlat lnglat position location coordinates "
    "geopoint2d geopoint gps koordinaten standort coordonnees coordenadas coordinate posicion posizione ubicacion "
    "locatie coordinaten posisjon koordinater sijainti koordinaatit pozycja wspolrzedne poloha",
    "id": "id scooterid vehicleid bikeid deviceid scooter code qrcode serial serialnumber plate identifier uuid "
    "fahrzeugid fahrzeugnummer kennzeichen seriennummer kennung identifiant immatriculation identificador "
    "identificativo matricula targa codigo codice kenteken voertuignummer kjoretoyid fordonsid tunnus tunniste "
    "identyfikator kod kode name licenseplate numberplate registration vehiclenumber nummer numero numer nr cislo "
    "last4 navn namn naam nimi nom nombre nome nazwa key",
    "battery": "battery batterylevel batterypercent batterypct batterypercentage batterycharge currentfuelpercent soc "
    "stateofcharge charge chargelevel batt batteri akku batteryle batterylev batteryper batterype currentfu "
    "batterie ladestand ladezustand ladung bateria batteria carga carica batterij accu ladning laddning akunvaraus "
    "varaus naladowanie baterie nabiti fuellevel energylevel powerlevel",
    "operator": "operator provider providername company brand vendor companyname operatorname betreiber anbieter "
    "operateur operador operatore aanbieder operaattori",
    "count": "count quantity qty",
    "type": "formfactor vehicletype formfacto vehiclety vehicletypeid type kind category fahrzeugtyp fahrzeugart typ "
    "art tipo soort tyyppi rodzaj",
    "time": "timestamp datetime lastreported lastupdated lastupdate updatedat updated lastseen seenat polledat time "
    "zeitstempel zeit horodatage heure fecha hora tijdstip tijd tidspunkt tidpunkt tid aikaleima aika czas cas datum "
    "date dato data uhrzeit klokkeslett kellonaika godzina ora",
    "skip": "",
    "reserved": "isreserved reserved isreserve",
    "disabled": "isdisabled disabled isdisable",
    "task": "task",
    "ready": "ready readyat readytime",
    "due": "due dueat duetime deadline",
}
# Failing those, names of these shapes. The cells then have to bear the guess out.
SHAPES = {
    "lat": r".*latitude|lat(itude)?(deg|dd|wgs84)",
    "lon": r".*longitude|(lon|lng|longitude)(deg|dd|wgs84)",
    "id": r"(?!.*(type|station|provider|operator|plan|zone|region|city|user|trip|system|batt|val|pa|gr|andro)id$).+id",
    "battery": r"(?!.*(volt|temp|id$|capac|health|cycle|type|serial|low|swap|time|date|range))"
    r".*(batt|bater|akku|accu(?!ra)|stateofcharge|chargelevel).*",
    "type": r"(?!.*(park|station|issue|zone|lock|batt|event|place|location))"
    r"(.*(type|typeid|group|category|class|typ)|(type|tipo).*)",
    "time": r"(?!due|ready|creat|expir|deploy|purchas).*(time|timestamp|date|zeit|zeitpunkt)",
}
# Names that can mean nothing else.
SURE = {
    "id": "id scooterid vehicleid bikeid deviceid qrcode serial serialnumber plate identifier uuid fahrzeugid "
    "fahrzeugnummer kennzeichen seriennummer identifiant immatriculation identificador identificativo matricula targa "
    "kenteken voertuignummer kjoretoyid fordonsid identyfikator licenseplate numberplate vehiclenumber",
    "type": "formfactor vehicletype formfacto vehiclety vehicletypeid fahrzeugtyp fahrzeugart",
}
ALSO_SIZES = {"x", "y", "breite", "lange", "szerokosc", "dlugosc", "sirka", "delka"}  # these give way to lat and lon
WRAPPERS = re.compile(r"^((attributes|properties|fields|record|vehicle|scooter|data|node|_source)\.)+", re.I)
IN_ANY_OBJECT = (
    "lat",
    "lon",
    "position",
    "battery",
    "type",
    "time",
    "operator",
)  # but a model's id is not the scooter's
LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l"})


@lru_cache(4096)
def plain(name: str) -> str:
    """A column's name without case, accents, spacing, punctuation or a unit in brackets."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", unicodedata.normalize("NFKD", name[:200]).casefold()).translate(
        LETTERS
    )


def own_name(column: str) -> str:
    """The last part of a nested field's dotted name."""
    return plain(column.rpartition(".")[2])


def is_sure(column: str, role: str) -> bool:
    return own_name(column) in SURE[role].split()


def chosen_columns(columns: Iterable[str], chosen: str) -> list[str]:
    columns = [column for column in columns if column]
    for is_it in (chosen.__eq__, lambda it: plain(it) == plain(chosen), lambda it: own_name(it) == plain(chosen)):
        if found := [column for column in columns if is_it(column)]:
            return found
    return []


def named_columns(columns: Iterable[str], role: str) -> list[str]:
    """Those with a usual name for the role, best first."""
    ranks, columns = {name: rank for rank, name in enumerate(NAMES[role].split())}, list(columns)
    outer = [(ranks[name], it) for it in columns if (name := plain(WRAPPERS.sub("", it))) in ranks]
    inner = [(ranks[own_name(it)], it) for it in columns if own_name(it) in ranks and role in IN_ANY_OBJECT]
    inner = [(rank, it) for rank, it in inner if role != "type" or is_sure(it, role) or guessed_columns([it], role)]
    inner = [pair for pair in inner if pair[1] not in {column for _, column in outer}]
    return [column for found in (outer, inner) for _, column in sorted(found, key=lambda pair: pair[0])]


def guessed_columns(columns: Iterable[str], role: str) -> list[str]:
    shape = SHAPES.get(role)
    shown = (lambda it: plain(WRAPPERS.sub("", it)) * ("." not in WRAPPERS.sub("", it))) if role == "id" else plain
    found = [column for column in columns if shape and re.fullmatch(shape, shown(column))]
    return sorted(found, key=lambda column: own_name(column) in ("objectid", "fid", "globalid", "rowid"))

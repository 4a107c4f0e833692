"""Tell from a column's name which role it may play."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from scootroute.ingest.columns.cell_values import MAX_CELL_CHARACTERS

# For each role, its usual names, best first, as `normalised_name` spells them. Shapefiles cut names short.
USUAL_NAMES = {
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
    "station": "stationid",
    "skip": "",  # a skip reason, which only a format can give
    "defect": "",  # why a scooter is disabled, which only a format can say
    "reserved": "isreserved reserved isreserve",
    "required": "required isrequired mandatory",
    "disabled": "isdisabled disabled isdisable",
    "task": "task tasktype taskkind action job jobtype work worktype todo operation aufgabe aktion auftragsart tache "
    "tarea accion azione taak actie oppgave opgave uppgift tehtava zadanie ukol",
    "ready": "ready readyat readytime readyfrom readydate earliest earlieststart earliesttime earliestarrival "
    "notbefore availablefrom windowstart timewindowstart twstart twopen open opens opensat openfrom opening "
    "openingtime opentime fruhestens fruhester auplustot tidligst tidigast aikaisintaan vanaf",
    "due": "due dueat duetime deadline dueby duedate duedatetime dueon latest latestend latestfinish latesttime "
    "latestarrival notafter completeby finishby doneby collectby pickupby availableuntil windowend timewindowend twend "
    "twclose close closes closesat openuntil closing closingtime closetime frist fallig falligkeit falligam spatestens "
    "echeance datelimite auplustard plazo fechalimite vencimiento scadenza prazo uiterlijk senest senast maaraaika",
}
# Failing those, a name that matches one of these patterns is a guess, which the cells have to bear out.
NAME_PATTERNS = {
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
UNAMBIGUOUS_NAMES = {
    "id": "id scooterid vehicleid bikeid deviceid qrcode serial serialnumber plate identifier uuid fahrzeugid "
    "fahrzeugnummer kennzeichen seriennummer identifiant immatriculation identificador identificativo matricula targa "
    "kenteken voertuignummer kjoretoyid fordonsid identyfikator licenseplate numberplate vehiclenumber",
    "type": "formfactor vehicletype formfacto vehiclety vehicletypeid fahrzeugtyp fahrzeugart",
}
# Names of coordinates that also mean width and length. They give way to lat and lon.
NAMES_OF_SIZES_TOO = {"x", "y", "breite", "lange", "szerokosc", "dlugosc", "sirka", "delka"}
# Ids that GIS programs give to rows. They are the last choice among guesses.
ROW_ID_NAMES = ("objectid", "fid", "globalid", "rowid")
# Objects that only wrap a record's own fields, as in `attributes.battery`.
WRAPPER_PREFIX = re.compile(r"^((attributes|properties|fields|record|vehicle|scooter|data|node|_source)\.)+", re.I)
# Roles that a field of any nested object may play. The id is not among them: `model.id` is not the scooter's.
NESTABLE_ROLES = ("lat", "lon", "position", "battery", "type", "time", "operator")
UNITS_AND_PUNCTUATION = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]")
LETTERS_WITHOUT_DECOMPOSITION = str.maketrans({"ø": "o", "æ": "ae", "ł": "l"})


@lru_cache(4096)
def normalised_name(column: str) -> str:
    """Spell a column's name without case, accents, spacing, punctuation or a unit in brackets."""
    decomposed = unicodedata.normalize("NFKD", column[:MAX_CELL_CHARACTERS]).casefold()
    return UNITS_AND_PUNCTUATION.sub("", decomposed).translate(LETTERS_WITHOUT_DECOMPOSITION)


def leaf_name(column: str) -> str:
    """The last part of a nested field's dotted name, normalised."""
    return normalised_name(column.rpartition(".")[2])


def has_unambiguous_name(column: str, role: str) -> bool:
    return leaf_name(column) in UNAMBIGUOUS_NAMES[role].split()


def columns_called(columns: Iterable[str], name: str) -> list[str]:
    """Find the columns that a user means by a name: by exact spelling, else by loose spelling, else by last part."""
    titled = [column for column in columns if column]
    loose_name = normalised_name(name)
    return (
        [column for column in titled if column == name]
        or [column for column in titled if normalised_name(column) == loose_name]
        or [column for column in titled if leaf_name(column) == loose_name]
    )


def named_columns(columns: Iterable[str], role: str) -> list[str]:
    """Find the columns with a usual name for a role, best first. A record's own fields come before nested ones."""
    rank_of_name = {name: rank for rank, name in enumerate(USUAL_NAMES[role].split())}
    own_columns = []
    nested_columns = []
    for column in columns:
        if _unwrapped_name(column) in rank_of_name:
            own_columns.append(column)
        elif leaf_name(column) in rank_of_name and _may_be_nested(column, role):
            nested_columns.append(column)
    own_columns.sort(key=lambda column: rank_of_name[_unwrapped_name(column)])
    nested_columns.sort(key=lambda column: rank_of_name[leaf_name(column)])
    return own_columns + nested_columns


def guessed_columns(columns: Iterable[str], role: str) -> list[str]:
    """Find the columns whose names only suggest a role, such as `batt_pct`."""
    pattern = NAME_PATTERNS.get(role)
    if pattern is None:
        return []
    if role == "id":
        own_columns = [column for column in columns if "." not in WRAPPER_PREFIX.sub("", column)]
        matches = [column for column in own_columns if re.fullmatch(pattern, _unwrapped_name(column))]
    else:
        matches = [column for column in columns if re.fullmatch(pattern, normalised_name(column))]
    return sorted(matches, key=lambda column: leaf_name(column) in ROW_ID_NAMES)


def _unwrapped_name(column: str) -> str:
    return normalised_name(WRAPPER_PREFIX.sub("", column))


def _may_be_nested(column: str, role: str) -> bool:
    if role == "type":  # `parking.type` is not the vehicle's
        return has_unambiguous_name(column, role) or bool(guessed_columns([column], role))
    return role in NESTABLE_ROLES

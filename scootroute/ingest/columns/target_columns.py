"""Find the columns of a table of targets or stations, by the user's options and then by their usual names."""

from scootroute.errors import InputError
from scootroute.ingest.columns.names import columns_called, leaf_name
from scootroute.ingest.columns.roles import NO_COLUMN, ColumnRoles
from scootroute.model.settings import TargetColumns
from scootroute.reporting import did_you_mean, short_list

# For each role, its usual names, best first, as `normalised_name` spells them. Shapefiles cut names short.
USUAL_TARGET_NAMES = {
    "id": "id targetid stationid zoneid hubid identifiantstation idstation stationcode codestation stationnumber "
    "stationsnummer number",
    "name": "name stationname targetname zonename hubname nomstation nom navn namn naam nombre nome nazwa",
    "target": "target targetcount targetcou targetnumber targetquantity targetqty targetlevel targetvehicles "
    "targetscooters targetbikes wanted wantedcount desired desiredcount ideal goal demand soll sollbestand zielbestand "
    "ziel cible objectif objetivo obiettivo doel",
    "capacity": "docksinservice capacity stationcapacity totalcapacity maxcapacity totaldocks docks numdocks nbdocks "
    "dockcount dpcapacity bikestands slots totalslots spaces capacite capacitedelastation kapazitat stellplatze "
    "kapasitet kapacitet capaciteit capacidad capacita",
    "count": "numvehiclesavailable numbikesavailable vehiclesavailable bikesavailable scootersavailable "
    "availablevehicles availablebikes availablescooters freebikes nbbikes nombretotalvelosdisponibles velosdisponibles "
    "present presentcount current currentcount available bikes vehicles scooters istbestand bestand count",
    "free docks": "numdocksavailable docksavailable availabledocks freedocks emptydocks nbemptydocks emptyslots "
    "freeslots availablebikestands nombrebornetteslibres bornetteslibres",
    "disabled vehicles": "numvehiclesdisabled numbikesdisabled vehiclesdisabled bikesdisabled",
    "disabled docks": "numdocksdisabled docksdisabled",
    "status": "isinstalled installed stationenfonctionnement inservice status stationstatus statusvalue",
    "renting": "isrenting renting bornedepaiementdisponible",
    "returning": "isreturning returning retourvelibpossible",
    "radius": "radius radiusm",
}


def find_target_columns(roles: ColumnRoles, requested: TargetColumns) -> dict[str, str]:
    """Return the column of each role that has one. A column plays one role at most."""
    names = {
        "id": roles.context.options.id_column,
        "target": requested.target_column,
        "capacity": requested.capacity_column,
        "count": requested.count_column,
    }
    found = {role: _requested_column(roles, role, name) for role, name in names.items() if name is not None}
    for role, usual_names in USUAL_TARGET_NAMES.items():
        if role in found:
            continue
        ranks = {name: rank for rank, name in enumerate(usual_names.split())}
        candidates = [
            column
            for column in roles.columns
            if leaf_name(column) in ranks and column not in found.values() and any(roles.column_texts(column))
        ]
        if candidates:
            found[role] = min(candidates, key=lambda column: (ranks[leaf_name(column)], "." in column))
    return {role: column for role, column in found.items() if column}


def _requested_column(roles: ColumnRoles, role: str, name: str) -> str:
    """The column that an option names. It is empty if the user wants none."""
    matches = columns_called(roles.columns, name)
    if matches:
        return matches[0]
    if name == NO_COLUMN:
        return ""
    raise InputError(
        f"{roles.table.name} has no column {name!r} for --{role}-column.{did_you_mean(name, roles.columns)} "
        f"It has: {short_list(roles.columns, 20)}."
    )

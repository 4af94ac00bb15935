"""Every input table, under the name of the notebook parameter that points to it."""

from helpers.inputs.tables.any_stock import ANY_STOCK
from helpers.inputs.tables.central import CENTRAL
from helpers.inputs.tables.coho import COHO
from helpers.inputs.tables.cowichan import COWICHAN
from helpers.inputs.tables.fraser import FRASER
from helpers.inputs.tables.tags import TAGS
from helpers.inputs.tables.wcvi import WCVI

TABLES = COHO | FRASER | COWICHAN | TAGS | CENTRAL | WCVI | {"data": ANY_STOCK}

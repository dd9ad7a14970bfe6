source("../margins.R")
design_bounds("peto", c(0.25, 0.5, 0.75, 1), "haybittle_peto"); design_bounds("peto_once", c(0.4, 1), "haybittle_peto", 0.01)
design_bounds("overrun", c(0.5, 0.75, 1.12), "obrien_fleming"); design_bounds("overrun_pocock", c(0.3, 0.7, 1.25), "pocock", 0.1)
finish()

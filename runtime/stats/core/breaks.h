/* Round numbers to cut a range at: the bins of a histogram, the ticks of an axis. */
#ifndef SAP_STATS_CORE_BREAKS_H
#define SAP_STATS_CORE_BREAKS_H

/* The smallest of 1, 2 and 5 times a power of ten that is not below `least`, which is positive. */
double sap_round_step(double least);

/* `count` steps, without the dust of binary arithmetic: 3 steps of 0.1 are 0.3. */
double sap_steps(double count, double step);

/* How many whole steps fit into x. A value that the language holds equal to a break opens the step above. */
double sap_steps_within(double x, double step);

#endif

/* Other outputs' estimates, as a forest plot finds and groups them. */
#ifndef SAP_REPORT_FIGURES_ESTIMATES_H
#define SAP_REPORT_FIGURES_ESTIMATES_H

#include "report/figures/scene.h"

typedef struct {
    const sap_result *row; /* an `estimate` or a `pooled` */
    size_t source;         /* among the plot's selections */
    const char *effect;
    bool is_ratio;
    const char *unit; /* of its endpoint */
} sap_plotted;

typedef SAP_VECTOR(sap_plotted) sap_plotted_list;

sap_plotted_list sap_find_estimates(sap_scene *scene);

/* Each removes from `rest`, and returns in their order, those that belong with its first. A section is one
 * kind of effect, for one contrast of one model. Ratios and differences never share an axis, nor do
 * differences in unlike units. */
sap_plotted_list sap_take_section(const sap_scene *scene, sap_plotted_list *rest);
sap_plotted_list sap_take_axis(const sap_scene *scene, sap_plotted_list *rest);

/* The figure's own lines, and one at each margin that was judged, of which it adds a note. */
sap_numbers sap_forest_lines(sap_scene *scene, sap_plotted_list block);

typedef struct {
    const char *later, *earlier;
} sap_arm_pair;

/* Both NULL if the key has no counts beside it. */
sap_arm_pair sap_contrast_arms(const sap_scene *scene, sap_key key);

#endif

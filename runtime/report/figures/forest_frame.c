/* What every forest plot has, whatever its rows. */
#include "report/figures/forest.h"

sap_forest sap_new_forest(sap_scene *scene, bool is_ratio, const char *axis_title)
{
    sap_forest forest = {
        .axis = *sap_axis_new(scene->arena, is_ratio ? SAP_AXIS_LOG : SAP_AXIS_LINEAR, axis_title),
        .lines = scene->figure->x.lines};
    sap_amend_axis(&forest.axis, &scene->figure->x);
    if (is_ratio && forest.axis.range.count && forest.axis.range.items[0] <= 0) {
        forest.axis.range.count = 0;
        sap_scene_note(scene, "Ratios are on a log axis, which cannot take the plan's range.");
    }
    return forest;
}

void sap_name_sides(sap_scene *scene, sap_forest *forest, sap_arm_pair arms)
{
    if (scene->plot->benefit != SAP_FAVOURS_UNSTATED && arms.later) {
        const bool lower = scene->plot->benefit == SAP_FAVOURS_LOWER;
        forest->below = sap_format(scene->arena, "Favours %s", lower ? arms.later : arms.earlier);
        forest->above = sap_format(scene->arena, "Favours %s", lower ? arms.earlier : arms.later);
    } else if (scene->plot->benefit != SAP_FAVOURS_UNSTATED) {
        sap_scene_note(scene, "A %s value is the better.",
                       scene->plot->benefit == SAP_FAVOURS_LOWER ? "lower" : "higher");
    }
}

void sap_show_forest_pages(sap_scene *scene, const sap_forest *forest, const char *caption)
{
    const sap_extent room = sap_report_room(scene->report);
    const sap_pages pages =
        sap_forest_pages(sap_report_arena(scene->report), forest, (sap_point){room.width, room.height});
    SAP_EACH(drawing, pages.drawings)
        sap_scene_page(scene, caption, *drawing);
    if (pages.cut)
        sap_scene_note(scene, "An arrow shows that an interval goes beyond the axis.");
}

/* Models as R. */
#include "emit/r/emitter.h"

const char *r_model(r_emitter *e, const plan_model *model)
{
    return r_not_checked(e, "the script has no R for the model `%s`", model->name);
}

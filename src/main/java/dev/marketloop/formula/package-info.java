/** Internal. The language of a study: expressions over columns, their derivatives, and the terms that become regressors. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.formula;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

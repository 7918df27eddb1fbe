/** Internal. Scores, standard errors and resampling. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.econometrics.inference;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

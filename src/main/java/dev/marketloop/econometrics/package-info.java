/** Internal. What estimators share: likelihoods, GMM, absorbed effects, moment inequalities, resampling and standard errors. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.econometrics;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. The likelihoods and standard errors that models share. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.econometrics;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Likelihoods that several models use. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.econometrics.likelihood;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

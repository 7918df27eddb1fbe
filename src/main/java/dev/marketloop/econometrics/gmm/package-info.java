/** Internal. Least squares, instruments, absorbed effects and GMM. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.econometrics.gmm;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Special functions and quadrature rules. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.numeric.special;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

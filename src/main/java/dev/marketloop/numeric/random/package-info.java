/** Internal. Draws with an address, and quasi-random points. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.numeric.random;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Draws, functions, optimisers and parallel sums that give the same bits on every CPU, JDK and thread count. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.numeric;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Small dense matrices, and arithmetic on long rows. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.numeric.linalg;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Fixed points and roots. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.numeric.solve;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Numerical code, here and in the packages below, that gives the same bits on every CPU, JDK and thread count. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.numeric;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

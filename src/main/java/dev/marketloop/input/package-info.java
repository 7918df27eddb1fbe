/** Internal. What users typed, with where they typed it, and the error that points back at it. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.input;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

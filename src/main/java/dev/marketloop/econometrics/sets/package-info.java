/** Internal. Moment inequalities, and searches of the sets that they define. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.econometrics.sets;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

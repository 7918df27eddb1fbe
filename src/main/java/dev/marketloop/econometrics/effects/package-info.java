/** Internal. Treatment effects in panels. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.econometrics.effects;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Fitting from sums over markets, so that the rows can lie on several nodes. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.model.sums;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

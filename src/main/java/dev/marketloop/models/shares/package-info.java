/** Internal. Demand from market shares, after Berry (1994) and Berry, Levinsohn and Pakes (1995), with Bertrand pricing. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.shares;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

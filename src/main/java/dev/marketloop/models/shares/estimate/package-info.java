/** Internal. GMM over the moments of demand, of supply and of surveys. */
@NullMarked
@API(status = API.Status.INTERNAL)
package dev.marketloop.models.shares.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. The dynamic game, its Bellman equations and its equilibria. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.industry.economics;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

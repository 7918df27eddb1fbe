/** Internal. Logit demand, its inversion, ownership and Bertrand prices. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.demand;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

/** Internal. Demand over a map, from one firm's own sales and its rival's total. The method is from Wang (2021), chapter 3. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.spatial;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

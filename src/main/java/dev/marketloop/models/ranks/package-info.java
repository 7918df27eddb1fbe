/** Internal. Willingness to pay from sales ranks alone, by maximum score, after Bajari, Fox and Ryan. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.ranks;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

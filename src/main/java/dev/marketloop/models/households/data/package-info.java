/** Internal. The households model's tables, checked and indexed. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.households.data;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

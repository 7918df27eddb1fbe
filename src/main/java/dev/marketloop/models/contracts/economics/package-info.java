/** Internal. Consumers' dynamic choices, the inversion of shares, and carriers' pricing. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.contracts.economics;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

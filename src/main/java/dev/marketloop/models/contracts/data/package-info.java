/** Internal. The spec and the tables of the contracts model. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.contracts.data;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

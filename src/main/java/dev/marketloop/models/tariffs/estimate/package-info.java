/** Maximum likelihood on plans and bills. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.tariffs.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

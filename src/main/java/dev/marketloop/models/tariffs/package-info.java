/** Internal. Households pick a plan knowing how much they like to call, and then call. After Economides, Seim and Viard. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.tariffs;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;

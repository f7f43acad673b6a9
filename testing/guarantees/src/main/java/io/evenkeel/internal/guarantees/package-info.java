/**
 * The guarantees as checkers that throw {@link io.evenkeel.internal.guarantees.Violation}. They share no code with the
 * product, so that a mistake there cannot hide itself here.
 */
@NullMarked
package io.evenkeel.internal.guarantees;

import org.jspecify.annotations.NullMarked;

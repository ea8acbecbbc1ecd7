//! The tests that run as WebAssembly, on the kernel `simd128`. Rust's harness can neither choose tests nor print there,
//! so `.ci/wasm-runner.mjs` calls [`run_tests`] in its place.
#![allow(unsafe_code)]

use super::*;

#[link(wasm_import_module = "runner")]
unsafe extern "C" {
    #[link_name = "print"]
    fn print_bytes(text: *const u8, length: usize);
}

fn print(line: &str) {
    // SAFETY: the runner reads just these bytes.
    unsafe { print_bytes(line.as_ptr(), line.len()) }
}

/// A test that fails prints its message, and then traps.
#[unsafe(no_mangle)]
extern "C" fn run_tests() {
    macro_rules! run {
        ($($test:path),* $(,)?) => {$(
            print(stringify!($test));
            $test();
        )*};
    }
    std::panic::set_hook(Box::new(|panic| print(&panic.to_string())));
    assert_eq!(Kernel::active(), Kernel::Simd128);
    run!(
        rings::kernels_agree_on_special_forms,
        rings::kernels_agree_at_every_limb_boundary,
        rings::kernels_agree_with_fewer_lanes,
        rings::kernels_agree_where_doubles_are_about_to_round,
        rings::transforms_agree_on_moduli_without_small_primes,
        powers::powers_agree,
        powers::powers_of_small_numbers_agree,
        number_theory::long_remainders_agree,
        number_theory::euclid_agrees_in_lanes,
        sieves::small_divisors_are_found_exactly,
        the_active_kernel_finds_the_stored_proof,
    );
}

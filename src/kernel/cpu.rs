//! Which kernels may this processor run?
//!
//! The features are detected once, at run time, so that one binary suits every x86-64 processor.

use once_cell::race::OnceBox;

/// Setting this variable to `portable` turns the tuned kernels off.
const OVERRIDE: &str = "GRAYBIT_KERNELS";

#[derive(Clone, Copy, Default)]
struct Features {
    avx2: bool,
    fast_pdep: bool,
}

#[inline]
fn features() -> Features {
    static FEATURES: OnceBox<Features> = OnceBox::new();
    *FEATURES.get_or_init(|| {
        let is_portable = std::env::var_os(OVERRIDE).is_some_and(|value| value == "portable");
        Box::new(if is_portable { Features::default() } else { detect() })
    })
}

/// Whether the kernels may use AVX2, BMI1, BMI2, LZCNT and POPCNT, all of which must be present.
#[inline]
pub(crate) fn has_avx2() -> bool {
    features().avx2
}

/// Whether [`has_avx2`] holds and `pdep` and `pext` run in hardware.
#[inline]
pub(crate) fn has_fast_pdep() -> bool {
    features().fast_pdep
}

#[cfg(target_arch = "x86_64")]
fn detect() -> Features {
    let avx2 = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt");
    Features { avx2, fast_pdep: avx2 && !pdep_is_microcoded() }
}

#[cfg(not(target_arch = "x86_64"))]
fn detect() -> Features {
    Features::default()
}

/// Whether the processor takes hundreds of cycles for one `pdep`, as those of AMD before Zen 3
/// (family 0x19) and those of Hygon do.
#[cfg(target_arch = "x86_64")]
fn pdep_is_microcoded() -> bool {
    use std::arch::x86_64::__cpuid;
    let vendor = __cpuid(0).ebx.to_le_bytes();
    let signature = __cpuid(1).eax;
    let family = ((signature >> 8) & 0xf) + ((signature >> 20) & 0xff);
    matches!(&vendor, b"Auth" | b"Hygo") && family < 0x19
}

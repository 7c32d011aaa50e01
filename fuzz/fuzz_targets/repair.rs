//! Repair. Each byte is a corner on a small lattice, so faces often meet, double, cross and nearly touch.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let triangles = bytes.as_chunks::<3>().0;
    let mut stl = [&[0; 80][..], &(triangles.len() as u32).to_le_bytes()].concat();
    for triangle in triangles {
        stl.extend([0; 12]);
        for corner in triangle {
            let jitter = [0.0, 1e-6, 0.003, 0.1][usize::from(corner >> 6)];
            stl.extend(
                [0, 2, 4].into_iter().flat_map(|shift| (5.0 * f32::from(corner >> shift & 3) + jitter).to_le_bytes()),
            );
        }
        stl.extend([0; 2]);
    }
    isoslice_fuzz::open(&stl);
    let _ = isoslice::import::load_surface(&stl, "fuzz", &|_| None);
});

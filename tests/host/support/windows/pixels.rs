//! Reads a window's pixels.

use std::ptr::null_mut;

use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::Graphics::OpenGL::*;

use crate::support::{Screenshot, Size};

pub(super) fn read(window: HWND, size: Size) -> Screenshot {
    let [width, height] = size.map(|side| side as usize);
    let mut rows = vec![0_u8; 4 * width * height];
    let sides = size.map(|side| side as i32);
    unsafe {
        let device = GetDC(window);
        match GetPixelFormat(device) {
            0 => read_plain(device, sides, &mut rows),
            _ => read_opengl(device, sides, &mut rows),
        }
        ReleaseDC(window, device);
    }
    // Both ways start at the bottom.
    Screenshot { width, height, bgrx: rows.rchunks(4 * width).flatten().copied().collect() }
}

/// Through a context of our own. Wine 8 fails to copy an OpenGL child
/// window to the screen, whoever draws it.
unsafe fn read_opengl(device: HDC, [width, height]: [i32; 2], rows: &mut [u8]) {
    unsafe {
        let context = wglCreateContext(device);
        assert_ne!(wglMakeCurrent(device, context), 0);
        // Under Wine the front buffer reads as black, and the back one keeps the last frame.
        for buffer in [GL_FRONT, GL_BACK] {
            glReadBuffer(buffer);
            let pixels = rows.as_mut_ptr().cast();
            glReadPixels(0, 0, width, height, GL_BGRA_EXT, GL_UNSIGNED_BYTE, pixels);
            if rows.chunks(4).any(|pixel| pixel[..3] != [0; 3]) {
                break;
            }
        }
        wglMakeCurrent(null_mut(), null_mut());
        wglDeleteContext(context);
    }
}

/// The setting belongs to the window, so a context of our own can read it.
pub(super) fn swap_interval(window: HWND) -> i32 {
    unsafe {
        let device = GetDC(window);
        let context = wglCreateContext(device);
        assert_ne!(wglMakeCurrent(device, context), 0);
        let get = wglGetProcAddress(c"wglGetSwapIntervalEXT".as_ptr().cast()).unwrap();
        let interval = get() as i32;
        wglMakeCurrent(null_mut(), null_mut());
        wglDeleteContext(context);
        ReleaseDC(window, device);
        interval
    }
}

unsafe fn read_plain(device: HDC, [width, height]: [i32; 2], rows: &mut [u8]) {
    let header = BITMAPINFOHEADER {
        biSize: size_of::<BITMAPINFOHEADER>() as u32,
        biWidth: width,
        biHeight: height,
        biPlanes: 1,
        biBitCount: 32,
        ..BITMAPINFOHEADER::default()
    };
    let mut info = BITMAPINFO { bmiHeader: header, ..BITMAPINFO::default() };
    unsafe {
        let (copy, bitmap) =
            (CreateCompatibleDC(device), CreateCompatibleBitmap(device, width, height));
        SelectObject(copy, bitmap);
        BitBlt(copy, 0, 0, width, height, device, 0, 0, SRCCOPY);
        DeleteDC(copy);
        GetDIBits(
            device,
            bitmap,
            0,
            height as u32,
            rows.as_mut_ptr().cast(),
            &mut info,
            DIB_RGB_COLORS,
        );
        DeleteObject(bitmap);
    }
}

namespace KeOS.Cosmos.Core;

/// <summary>
/// The linear framebuffer that the boot loader set up. Shifts give each colour's lowest bit in a pixel.
/// </summary>
internal sealed record BootFramebuffer(
    Pa Address, int Width, int Height, int BytesPerRow, int BitsPerPixel, int RedShift, int GreenShift, int BlueShift);

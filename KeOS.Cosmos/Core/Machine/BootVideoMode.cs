namespace KeOS.Cosmos.Core;

/// <summary>
/// The screen as the boot loader left it, for code that has no heap. A text mode is measured in characters.
/// </summary>
internal readonly record struct BootVideoMode(
    Pa Address, int Width, int Height, int BytesPerRow, int BitsPerPixel, bool IsText)
{
    public ulong Size => (ulong)BytesPerRow * (ulong)Height;
}

using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Devices;

/// <summary>A framebuffer in one video mode. It is only ever written, because reading it is very slow.</summary>
internal sealed class ScreenMemory(BootFramebuffer mode, DeviceMemory bytes)
{
    private readonly int _bytesPerPixel = BytesPerPixel(mode);

    public BootFramebuffer Mode => mode;

    public DeviceMemory Window => bytes;

    public Resolution Resolution => new(mode.Width, mode.Height);

    /// <summary>Whether each row starts right after the one before.</summary>
    public bool HasNoGaps => mode.BytesPerRow == mode.Width * _bytesPerPixel;

    /// <summary>Whether a pixel is 0x00RRGGBB, so that drawing is only copying.</summary>
    public bool IsPlain { get; } = mode is { BitsPerPixel: 32, RedShift: 16, GreenShift: 8, BlueShift: 0 };

    /// <summary>
    /// Fails with NotSupported if the boot loader's description makes no sense, or is of another kind.
    /// </summary>
    public static Result<ScreenMemory> Map(BootFramebuffer mode)
    {
        if (mode is not { BitsPerPixel: 15 or 16 or 24 or 32, Width: >= 8, Height: >= 16 }
            || mode.BytesPerRow < (long)mode.Width * BytesPerPixel(mode)
            || (long)mode.BytesPerRow * mode.Height > int.MaxValue)
            return KernelError.NotSupported;
        if (Machine.Bus.Map(mode.Address, mode.BytesPerRow * mode.Height, DeviceMemoryKind.Framebuffer)
            .Fails(out DeviceMemory? memory, out KernelError error))
            return error;
        return new ScreenMemory(mode, memory);
    }

    public void Clear() => bytes.Bytes.Clear();

    /// <summary>Writes a part of a row, or several rows if there are no gaps. A colour's top byte is ignored.</summary>
    public void Put(int x, int y, ReadOnlySpan<uint> colours)
    {
        Span<byte> line =
            bytes.Bytes.Slice((y * mode.BytesPerRow) + (x * _bytesPerPixel), colours.Length * _bytesPerPixel);
        if (IsPlain)
        {
            MemoryMarshal.AsBytes(colours).CopyTo(line);
            return;
        }

        for (int index = 0; index < colours.Length; index++)
        {
            uint pixel = Encode(colours[index]);
            for (int part = 0; part < _bytesPerPixel; part++)
                line[(index * _bytesPerPixel) + part] = (byte)(pixel >> (8 * part));
        }
    }

    private static int BytesPerPixel(BootFramebuffer mode) => (mode.BitsPerPixel + 7) / 8;

    private uint Encode(uint colour)
    {
        int bits = _bytesPerPixel == 2 ? 5 : 8;
        int greenBits = mode.BitsPerPixel == 16 ? 6 : bits;
        return (uint)(((byte)(colour >> 16) >> (8 - bits) << mode.RedShift)
            | ((byte)(colour >> 8) >> (8 - greenBits) << mode.GreenShift)
            | ((byte)colour >> (8 - bits) << mode.BlueShift));
    }
}

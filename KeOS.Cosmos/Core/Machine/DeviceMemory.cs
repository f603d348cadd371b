using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// A window on a device's memory. Each read or write of a register is one access of exactly that width. An offset
/// outside the window, or one that is not a multiple of the width, throws <see cref="KernelBugException"/>.
/// </summary>
public sealed unsafe class DeviceMemory
{
    private readonly byte* _start;
    private readonly Revocation? _revocation;

    /// <summary>Trusted: the caller promises that the memory stays mapped.</summary>
    internal DeviceMemory(byte* start, int length, Revocation? revocation = null)
    {
        _start = start;
        _revocation = revocation;
        Length = length;
    }

    /// <summary>The window's size in bytes.</summary>
    public int Length { get; }

    /// <summary>For memory without side effects, such as a framebuffer.</summary>
    public Span<byte> Bytes => new(At(0, Length, alignment: 1), Length);

    /// <summary>Reads an 8-bit register.</summary>
    public byte Read8(int offset) => Volatile.Read(ref Register<byte>(offset));

    // The wider reads are never inlined. Where the caller tests only a low bit, the compiler would load a single byte,
    // volatile or not, and many devices refuse that.

    /// <summary>Reads a 16-bit register.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public ushort Read16(int offset) => Volatile.Read(ref Register<ushort>(offset));

    /// <summary>Reads a 32-bit register.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public uint Read32(int offset) => Volatile.Read(ref Register<uint>(offset));

    /// <summary>Reads a 64-bit register.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public ulong Read64(int offset) => Volatile.Read(ref Register<ulong>(offset));

    /// <summary>Writes an 8-bit register.</summary>
    public void Write8(int offset, byte value) => Volatile.Write(ref Register<byte>(offset), value);

    /// <summary>Writes a 16-bit register.</summary>
    public void Write16(int offset, ushort value) => Volatile.Write(ref Register<ushort>(offset), value);

    /// <summary>Writes a 32-bit register.</summary>
    public void Write32(int offset, uint value) => Volatile.Write(ref Register<uint>(offset), value);

    /// <summary>Writes a 64-bit register.</summary>
    public void Write64(int offset, ulong value) => Volatile.Write(ref Register<ulong>(offset), value);

    /// <summary>A smaller window within this one.</summary>
    public DeviceMemory Slice(int offset, int length) => new(At(offset, length, alignment: 1), length, _revocation);

    internal DeviceMemory Until(Revocation revocation) => new(_start, Length, revocation);

    private ref T Register<T>(int offset) where T : unmanaged => ref *(T*)At(offset, sizeof(T), sizeof(T));

    private byte* At(int offset, int length, int alignment)
    {
        _revocation?.AssertNotYet();
        if (offset < 0 || length < 0 || offset > Length - length || offset % alignment != 0)
            ThrowOutside(offset, length);
        return _start + offset;
    }

    private void ThrowOutside(int offset, int length) => throw new KernelBugException(
        $"An access of {length} bytes at 0x{offset:x} is misaligned, or outside the device's 0x{Length:x} bytes.");
}

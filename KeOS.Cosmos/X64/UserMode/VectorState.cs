using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>
/// A saved x87 and AVX state, in XSAVE's layout, or FXSAVE's on a CPU without AVX (Intel SDM volume 1, chapter 13).
/// Kernel code changes neither, so they move only when another program takes the CPU. The XMM registers and MXCSR,
/// which it does change, are in <see cref="UserEntryState"/>; their places here are stale.
/// </summary>
internal unsafe struct VectorState
{
    public const uint DefaultMxcsr = 0x1F80;

    private const int LegacySize = 512;
    private const int HeaderSize = 64;
    private const int ExtendedSize = LegacySize + HeaderSize + 256;
    private const int Alignment = 64;
    private const int MxcsrOffset = 24;
    private const int XmmOffset = 160;
    private const ushort DefaultX87Control = 0x37F;
    private const uint ValidMxcsr = 0xFFFF;
    private const uint X87 = 1, Sse = 2, Avx = 4;

    private fixed byte _storage[ExtendedSize + Alignment];

    public static int Size => CpuFeatures.HasAvx ? ExtendedSize : LegacySize;

    // Sound: the struct lives in an object, and objects never move.
    private byte* Area => (byte*)(((nuint)Unsafe.AsPointer(ref _storage[0]) + Alignment - 1) & ~(nuint)(Alignment - 1));

    /// <summary>Turns zeroes into the state that a program starts with.</summary>
    public void SetDefaults()
    {
        *(ushort*)Area = DefaultX87Control;
        *(uint*)(Area + MxcsrOffset) = DefaultMxcsr;
    }

    public void Save()
    {
        if (CpuFeatures.HasAvx)
            Instructions.Xsave(Area, X87 | Avx);
        else
            Instructions.Fxsave(Area);
    }

    public void Restore()
    {
        if (CpuFeatures.HasAvx)
            Instructions.Xrstor(Area, X87 | Avx);
        else
            Instructions.Fxrstor(Area);
    }

    /// <summary>Gives the whole state as a program would have saved it.</summary>
    public void Export(Span<byte> destination, UserEntryState* entry)
    {
        fixed (byte* image = destination[..Size])
        {
            Instructions.Move(image, Area, (nuint)Size);
            Instructions.Move(image + XmmOffset, entry->Xmm, UserEntryState.XmmSize);
            *(uint*)(image + MxcsrOffset) = entry->Mxcsr;
            if (CpuFeatures.HasAvx)
                image[LegacySize] |= (byte)Sse;
        }
    }

    /// <summary>Takes a state from a program, without anything that would make restoring it fault.</summary>
    public void Import(ReadOnlySpan<byte> source, UserEntryState* entry)
    {
        var area = new Span<byte>(Area, ExtendedSize);
        area.Clear();
        SetDefaults();
        source[..Math.Min(source.Length, Size)].CopyTo(area);

        uint present = source.Length > LegacySize ? area[LegacySize] : X87 | Sse;
        area.Slice(LegacySize, HeaderSize).Clear();
        area[LegacySize] = (byte)(present & (X87 | Avx));
        if ((present & Sse) == 0)
            area.Slice(XmmOffset, UserEntryState.XmmSize).Clear();

        Instructions.Move(entry->Xmm, Area + XmmOffset, UserEntryState.XmmSize);
        entry->Mxcsr = *(uint*)(Area + MxcsrOffset) & ValidMxcsr;
        *(uint*)(Area + MxcsrOffset) = DefaultMxcsr;
    }
}

using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Devices;

/// <summary>An open /dev/fb0. It has the console's video mode, which a program cannot change.</summary>
internal sealed class FramebufferFile(Framebuffer screen, Vnode node, OpenFlags flags) : SeekableFile(node, flags)
{
    private const int TrueColor = 2;
    private const int UnknownMillimeters = -1;

    private enum Request : uint
    {
        GetMode = 0x4600,
        SetMode = 0x4601,
        GetLayout = 0x4602,
        Pan = 0x4606,
    }

    public override IPageSource Pages => screen.Pages;

    protected override long Size => screen.Memory.Bytes.Length;

    public override Result Sync(bool dataOnly = false) => Result.Ok;

    public override Result<int> Control(uint request, Va argument) => NoValue((Request)request switch
    {
        Request.GetMode => UserMemory.WriteValue(argument, DescribeMode()),
        Request.SetMode or Request.Pan => ConfirmMode(argument),
        Request.GetLayout => UserMemory.WriteValue(argument, DescribeLayout()),
        _ => KernelError.NotTerminal,
    });

    protected override Result<int> ReadFrom(long offset, ref IoTarget target) =>
        PutWhole(ref target, Part(offset, target.Remaining));

    protected override Result<int> WriteTo(ref long offset, ref IoSource source, OpenFlags flags)
    {
        if (offset >= Size && source.Remaining > 0)
            return offset == Size ? KernelError.NoSpace : KernelError.FileTooLarge;
        int count = source.Take(Part(offset, source.Remaining));
        offset += count;
        return count > 0 || source.Remaining == 0 ? count : KernelError.BadAddress;
    }

    private Span<byte> Part(long offset, int limit)
    {
        Span<byte> rest = screen.Memory.Bytes[(int)Math.Min(offset, Size)..];
        return rest[..Math.Min(rest.Length, limit)];
    }

    /// <summary>Accepts the mode that the screen has, and no other.</summary>
    private Result ConfirmMode(Va argument)
    {
        if (UserMemory.Read<VariableInfo>(argument).Fails(out VariableInfo asked, out KernelError error))
            return error;
        VariableInfo actual = DescribeMode();
        return asked.Visible == actual.Visible && asked.Offset == default && asked.BitsPerPixel == actual.BitsPerPixel
            ? UserMemory.WriteValue(argument, actual)
            : KernelError.InvalidArgument;
    }

    private VariableInfo DescribeMode()
    {
        BootFramebuffer mode = screen.Mode;

        // Each colour reaches up to the next, and none has more than a byte.
        int colorBits = Math.Min(8, Math.Abs(mode.GreenShift - Math.Min(mode.RedShift, mode.BlueShift)));
        int greenBits = Math.Min(8, Math.Abs(Math.Max(mode.RedShift, mode.BlueShift) - mode.GreenShift));
        VariableInfo info = default;
        info.Visible = info.Virtual = new Extent(mode.Width, mode.Height);
        info.BitsPerPixel = mode.BitsPerPixel;
        (info.Red, info.Green, info.Blue) =
            (new(mode.RedShift, colorBits), new(mode.GreenShift, greenBits), new(mode.BlueShift, colorBits));
        info.Millimeters = new Extent(UnknownMillimeters, UnknownMillimeters);
        return info;
    }

    private FixedInfo DescribeLayout()
    {
        FixedInfo info = default;
        info.Name = MemoryMarshal.Read<ulong>("boot fb\0"u8);
        (info.Address, info.Length, info.Visual, info.BytesPerRow) =
            (screen.Mode.Address.Value, (int)Size, TrueColor, screen.Mode.BytesPerRow);
        return info;
    }

    private readonly record struct Extent(int X, int Y);

    private readonly record struct ColorField(int Shift, int Bits);

    /// <summary>Linux's <c>struct fb_var_screeninfo</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 160)]
    private struct VariableInfo
    {
        [FieldOffset(0)] public Extent Visible;
        [FieldOffset(8)] public Extent Virtual;
        [FieldOffset(16)] public Extent Offset;
        [FieldOffset(24)] public int BitsPerPixel;
        [FieldOffset(32)] public ColorField Red;
        [FieldOffset(44)] public ColorField Green;
        [FieldOffset(56)] public ColorField Blue;
        [FieldOffset(88)] public Extent Millimeters;
    }

    /// <summary>Linux's <c>struct fb_fix_screeninfo</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 80)]
    private struct FixedInfo
    {
        [FieldOffset(0)] public ulong Name;
        [FieldOffset(16)] public ulong Address;
        [FieldOffset(24)] public int Length;
        [FieldOffset(36)] public int Visual;
        [FieldOffset(48)] public int BytesPerRow;
    }
}

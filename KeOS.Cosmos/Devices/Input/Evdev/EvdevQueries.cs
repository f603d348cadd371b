using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// The <c>EVIOC</c> requests of Linux's <c>input.h</c> that concern a device and not one opening of it. A request holds
/// its direction, the size of the program's buffer, the letter E, and a number.
/// </summary>
internal static class EvdevQueries
{
    private const uint ReadsFromKernel = 0x8000_4500, DirectionAndLetter = 0xC000_FF00;
    private const uint SetRepeat = 0x4008_4503;
    private const int Version = 0x01, Identity = 0x02, Repeat = 0x03, Name = 0x06, Place = 0x07, Serial = 0x08;
    private const int Properties = 0x09, Keys = 0x18, Leds = 0x19, Sounds = 0x1A, Switches = 0x1B;
    private const int FirstCodes = 0x20, FirstAxis = 0x40, AxisCount = 0x40;
    private const int ProtocolVersion = 0x01_0001;
    private const int Miscellaneous = 0x04, Switch = 0x05, Sound = 0x12, ForceFeedback = 0x15;

    public static Result<int> Answer(InputRoute route, uint request, Va argument)
    {
        if (request == SetRepeat)
            return ChangeRepeat(route, argument);
        if ((request & DirectionAndLetter) != ReadsFromKernel)
            return KernelError.InvalidArgument;

        InputDevice device = route.Device;
        var reply = new Reply(argument, room: (int)(request >> 16) & 0x3FFF);
        int number = (byte)request;
        return number switch
        {
            Version => reply.Numbers(ProtocolVersion),
            Identity => reply.Numbers((int)device.Identity.Packed, (int)(device.Identity.Packed >> 32)),
            Repeat when route.IsRepeatedByKernel => reply.Numbers(route.RepeatDelay, route.RepeatPeriod),
            Repeat => KernelError.NoSuchSyscall,
            Name => reply.Bytes(ByteText.Encode(device.Name + "\0")),
            Place or Serial => KernelError.NoSuchEntry,
            Properties or Sounds or Switches => reply.Mask(0),
            Keys => reply.KeyMask(route.IsDown),
            Leds => reply.Mask((long)route.Leds),
            FirstCodes + InputCodes.Key => reply.KeyMask(code => HasKey(device, code)),
            >= FirstCodes and < FirstAxis when CodesOf(route, number - FirstCodes) is >= 0 and long mask =>
                reply.Mask(mask),
            >= FirstAxis and < FirstAxis + AxisCount when Has(device, InputFeatures.Position) =>
                number - FirstAxis is <= InputCodes.Y and int axis
                    ? reply.Numbers(route.PositionOn(axis), 0, InputDevice.LargestPosition, 0, 0, 0)
                    : reply.Numbers(0, 0, 0, 0, 0, 0),
            _ => KernelError.InvalidArgument,
        };
    }

    private static Result<int> ChangeRepeat(InputRoute route, Va argument)
    {
        if (!route.IsRepeatedByKernel)
            return KernelError.NoSuchSyscall;
        if (UserMemory.Read<long>(argument).Fails(out long both, out KernelError error))
            return error;
        if ((int)both < 0 || both < 0)
            return KernelError.InvalidArgument;
        (route.RepeatDelay, route.RepeatPeriod) = ((int)both, (int)(both >> 32));
        return 0;
    }

    /// <summary>A bit for each code of a type that the device can send, or -1. Type 0 stands for the types.</summary>
    private static long CodesOf(InputRoute route, int type)
    {
        const long BothAxes = (1 << InputCodes.X) | (1 << InputCodes.Y);
        InputDevice device = route.Device;
        long Bit(bool isSet, int bit) => isSet ? 1L << bit : 0;
        return type switch
        {
            InputCodes.Sync => Bit(true, InputCodes.Sync)
                | Bit(Has(device, InputFeatures.Keys) || device.Buttons != 0, InputCodes.Key)
                | Bit(CodesOf(route, InputCodes.Relative) != 0, InputCodes.Relative)
                | Bit(CodesOf(route, InputCodes.Absolute) != 0, InputCodes.Absolute)
                | Bit(CodesOf(route, InputCodes.Led) != 0, InputCodes.Led)
                | Bit(route.IsRepeatedByKernel, InputCodes.Repeat),
            InputCodes.Relative => (Has(device, InputFeatures.Motion) ? BothAxes : 0)
                | Bit(Has(device, InputFeatures.Wheel), InputCodes.Wheel)
                | Bit(Has(device, InputFeatures.HorizontalWheel), InputCodes.HorizontalWheel),
            InputCodes.Absolute => Has(device, InputFeatures.Position) ? BothAxes : 0,
            InputCodes.Led => device.ShowLeds is null ? 0 : (1 << InputCodes.LedCount) - 1,
            Miscellaneous or Switch or Sound or ForceFeedback => 0,
            _ => -1,
        };
    }

    private static bool Has(InputDevice device, InputFeatures feature) => (device.Features & feature) != 0;

    private static bool HasKey(InputDevice device, int code) => code < InputCodes.FirstButton
        ? Has(device, InputFeatures.Keys) && (Key)code is > Key.None and <= Key.Menu
        : code - InputCodes.FirstButton is < InputCodes.ButtonCount and int button
            && (((int)device.Buttons >> button) & 1) != 0;

    /// <summary>The program's buffer. It gets as much of an answer as fits.</summary>
    private readonly struct Reply(Va buffer, int room)
    {
        /// <summary>An answer of varying length gives that length.</summary>
        public Result<int> Bytes(ReadOnlySpan<byte> bytes)
        {
            bytes = bytes[..Math.Min(room, bytes.Length)];
            return UserMemory.Write(buffer, bytes).IsOk ? bytes.Length : KernelError.BadAddress;
        }

        public Result<int> Numbers(params ReadOnlySpan<int> numbers) =>
            Bytes(MemoryMarshal.AsBytes(numbers)).IsOk ? Result.Of(0) : KernelError.BadAddress;

        public Result<int> Mask(long bits) => Bytes(BitConverter.GetBytes(bits));

        public Result<int> KeyMask(Func<int, bool> isSet)
        {
            byte[] mask = new byte[InputCodes.KeyAndButtonLimit / 8];
            for (int code = 0; code < InputCodes.KeyAndButtonLimit; code++)
                mask[code / 8] |= (byte)(isSet(code) ? 1 << (code % 8) : 0);
            return Bytes(mask);
        }
    }
}

namespace KeOS.Cosmos.Devices;

/// <summary>The types of events and their codes, from Linux's <c>input-event-codes.h</c>.</summary>
internal static class InputCodes
{
    public const int Sync = 0x00, Key = 0x01, Relative = 0x02, Absolute = 0x03, Led = 0x11, Repeat = 0x14;

    // Of Sync.
    public const int EndOfReport = 0, Dropped = 3;

    // Of Key. Buttons are keys too, above the keyboard's.
    public const int KeyLimit = 0x100, FirstButton = 0x110, ButtonCount = 5, KeyAndButtonLimit = 0x300;

    // Its values.
    public const int Up = 0, Down = 1, Repeated = 2;

    // Of Relative, and the first two also of Absolute.
    public const int X = 0, Y = 1, HorizontalWheel = 6, Wheel = 8;

    // Of Led.
    public const int LedCount = 3;
}

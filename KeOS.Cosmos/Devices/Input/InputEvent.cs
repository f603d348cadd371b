namespace KeOS.Cosmos.Devices;

/// <summary>One change in a device, as Linux numbers it. See <see cref="InputCodes"/>.</summary>
internal readonly struct InputEvent(int type, int code, int value)
{
    public int Type => type;

    public int Code => code;

    public int Value => value;
}

namespace KeOS.Cosmos.Devices;

/// <summary>The numbers by which a program knows an input device: Linux's <c>struct input_id</c>.</summary>
/// <param name="bus">Linux's number for the bus, such as 0x03 for USB.</param>
/// <param name="vendor">The vendor's id.</param>
/// <param name="product">The product's id.</param>
/// <param name="version">The product's version.</param>
public readonly struct InputIdentity(ushort bus, ushort vendor, ushort product, ushort version)
{
    /// <summary>The struct's eight bytes.</summary>
    internal long Packed { get; } = bus | ((long)vendor << 16) | ((long)product << 32) | ((long)version << 48);
}

namespace KeOS.Cosmos.Drivers;

/// <summary>One setting of one of a device's functions (USB 2.0, section 9.6.5).</summary>
internal sealed class UsbInterface(ReadOnlySpan<byte> bytes)
{
    public const int Length = 9;

    public int Number { get; } = bytes[2];

    public int Alternate { get; } = bytes[3];

    public int Class { get; } = bytes[5];

    public int Subclass { get; } = bytes[6];

    public int Protocol { get; } = bytes[7];

    /// <summary>Those that can be used. No two have the same address.</summary>
    public List<UsbEndpoint> Endpoints { get; } = [];

    /// <summary>How long a HID interface's report descriptor is.</summary>
    public int ReportDescriptorLength { get; set; }

    /// <summary>How many streams its driver wants on each endpoint that offers them.</summary>
    public int Streams { get; set; }

    public UsbEndpoint? Find(EndpointKind kind, bool isIn) =>
        Endpoints.Find(endpoint => endpoint.Kind == kind && endpoint.IsIn == isIn);

    public bool Has(UsbEndpoint endpoint) => Endpoints.Exists(own => own.Address == endpoint.Address);

    /// <summary>Whether the two cannot be in use together.</summary>
    public bool ConflictsWith(UsbInterface other) => other.Number == Number || other.Endpoints.Exists(Has);
}

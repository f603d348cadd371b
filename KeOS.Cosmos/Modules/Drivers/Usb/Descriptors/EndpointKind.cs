namespace KeOS.Cosmos.Drivers;

/// <summary>An endpoint's type of transfer.</summary>
internal enum EndpointKind
{
    Control,
    Isochronous,
    Bulk,
    Interrupt,
}

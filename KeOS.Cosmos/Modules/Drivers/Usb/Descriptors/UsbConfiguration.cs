using static System.Buffers.Binary.BinaryPrimitives;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// A configuration descriptor and all that follow it: each interface, with its endpoints and the descriptors of its
/// class (USB 2.0, section 9.6.3). The counts in them are not trusted; only what is there counts.
/// </summary>
internal sealed class UsbConfiguration
{
    public const int HeadLength = 9;

    private const int HidLength = 9, PipeUsageLength = 4;

    private UsbEndpoint? _lastEndpoint;

    /// <summary>What selects it.</summary>
    public int Value { get; private init; }

    public List<UsbInterface> Interfaces { get; } = [];

    public static int TotalLength(ReadOnlySpan<byte> head) =>
        head.Length < HeadLength ? HeadLength : Math.Max((int)ReadUInt16LittleEndian(head[2..]), HeadLength);

    /// <summary>Null if it is malformed, and then the problem says how.</summary>
    public static UsbConfiguration? Parse(ReadOnlySpan<byte> bytes, UsbSpeed speed, out string? problem)
    {
        problem = "it does not start with a configuration descriptor";
        if (bytes is not [>= HeadLength, (byte)DescriptorType.Configuration, _, _, _, > 0, ..])
            return null;

        var configuration = new UsbConfiguration { Value = bytes[5] };
        for (int offset = 0; offset < bytes.Length; offset += bytes[offset])
        {
            if (bytes[offset] < 2 || bytes[offset] > bytes.Length - offset
                || !configuration.TryAdd(bytes.Slice(offset, bytes[offset]), speed))
            {
                problem = $"the descriptor at byte {offset} claims a length of {bytes[offset]}";
                return null;
            }
        }

        problem = null;
        return configuration;
    }

    /// <summary>False if the descriptor is too short for its type.</summary>
    private bool TryAdd(ReadOnlySpan<byte> descriptor, UsbSpeed speed)
    {
        UsbInterface? current = Interfaces.Count > 0 ? Interfaces[^1] : null;
        switch ((DescriptorType)descriptor[1])
        {
            case DescriptorType.Interface when descriptor.Length < UsbInterface.Length:
            case DescriptorType.Endpoint when descriptor.Length < UsbEndpoint.Length:
            case DescriptorType.EndpointCompanion when descriptor.Length < UsbEndpoint.CompanionLength:
                return false;
            case DescriptorType.Interface:
                Interfaces.Add(new UsbInterface(descriptor));
                _lastEndpoint = null;
                break;
            case DescriptorType.Endpoint when current is not null:
                _lastEndpoint = UsbEndpoint.Parse(descriptor, speed);
                if (_lastEndpoint is not null && !current.Has(_lastEndpoint))
                    current.Endpoints.Add(_lastEndpoint);
                break;
            case DescriptorType.EndpointCompanion when speed == UsbSpeed.Super:
                _lastEndpoint?.AddCompanion(descriptor);
                break;

            // Other classes give these two numbers other meanings, so any length is possible.
            case DescriptorType.PipeUsage when descriptor.Length >= PipeUsageLength:
                _lastEndpoint?.PipeUsage = descriptor[2];
                break;
            case DescriptorType.Hid when descriptor.Length >= HidLength && descriptor[6] == (byte)DescriptorType.Report:
                current?.ReportDescriptorLength = ReadUInt16LittleEndian(descriptor[7..]);
                break;
        }

        return true;
    }
}

namespace KeOS.Cosmos.Devices;

/// <summary>Finds PCI functions by following bridges from bus 0, with the bus numbers that the firmware gave.</summary>
internal static class PciBus
{
    private const int BusCount = 256;
    private const int DevicesOnABus = 32;
    private const int FunctionsInADevice = 8;

    private const int VendorRegister = 0x00;
    private const int HeaderTypeRegister = 0x0E;
    private const int SecondaryBusRegister = 0x19;

    private const ushort NoVendor = 0xFFFF;
    private const byte HasManyFunctions = 0x80;
    private const byte BridgeHeader = 0x01;

    public static List<PciFunction> Scan()
    {
        List<PciFunction> found = [];

        // A bridge that the firmware did not set up leads to bus 0, and bad ones can form a loop.
        bool[] isKnown = new bool[BusCount];
        isKnown[0] = true;
        List<(int Number, PciFunction? Bridge)> buses = [(0, null)];
        for (int next = 0; next < buses.Count; next++)
        {
            foreach (PciAddress address in FunctionsOn(buses[next].Number))
            {
                var function = new PciFunction(address, buses[next].Bridge);
                found.Add(function);
                if ((address.Read8(HeaderTypeRegister) & ~HasManyFunctions) != BridgeHeader)
                    continue;
                int behind = address.Read8(SecondaryBusRegister);
                if (!isKnown[behind])
                    buses.Add((behind, function));
                isKnown[behind] = true;
            }
        }

        return found;
    }

    private static IEnumerable<PciAddress> FunctionsOn(int bus)
    {
        for (int device = 0; device < DevicesOnABus; device++)
        {
            var first = new PciAddress(bus, device, 0);
            if (!Exists(first))
                continue;
            yield return first;

            // A device with one function may answer for all eight.
            int count = (first.Read8(HeaderTypeRegister) & HasManyFunctions) != 0 ? FunctionsInADevice : 1;
            for (int function = 1; function < count; function++)
            {
                if (Exists(first with { Function = function }))
                    yield return first with { Function = function };
            }
        }
    }

    private static bool Exists(PciAddress address) => address.Read16(VendorRegister) is not (NoVendor or 0);
}

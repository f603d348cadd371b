using System.Xml;
using System.Xml.Linq;
using System.Xml.Serialization;

namespace KeOS.Cosmos.Tests.Everyday;

public static class XmlTopic
{
    private const string Text = """<beds><bed rows="3">basil &amp; mint</bed><bed rows="5">leeks</bed></beds>""";

    public static void Run()
    {
        var document = XDocument.Parse(Text);
        document.Root!.Add(new XElement("bed", new XAttribute("rows", 1.5), "kale"));
        Show(document.ToString());
        ShowFailure(() => XDocument.Parse("<a><b></a>"));

        var old = new XmlDocument();
        old.LoadXml(Text);
        Show(old.SelectSingleNode("//bed[@rows > 4]")!.InnerText);

        var serializer = new XmlSerializer(typeof(Bed));
        var written = new StringWriter();
        serializer.Serialize(written, new Bed { Plant = "basil", Rows = 3 });
        Show(written);
        Show(serializer.Deserialize(XmlReader.Create(new StringReader($"{written}"))));
    }

    public sealed record Bed
    {
        public string? Plant { get; set; }

        [XmlAttribute]
        public int Rows { get; set; }
    }
}

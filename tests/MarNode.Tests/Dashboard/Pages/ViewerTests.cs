using System.Text.RegularExpressions;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Tomography;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace MarNode.Tests.Dashboard.Pages;

/// <summary>Three slices of a square of 80 mm, whose left half has 100 HU, and whose right half has stripes of 0 and 20 HU.</summary>
public sealed class ViewerTests(Chromium chromium) : IClassFixture<Chromium>
{
    private static readonly ImageGrid Grid = new(100, 100, 1);

    [SkippableFact]
    public async Task The_pointer_the_region_and_the_window_show_the_stored_values_at_any_zoom()
    {
        await using var node = await TestNode.StartAsync();
        var page = await OpenAsync(node, [1, 0, 0, 0, 1, 0]);
        await page.Locator(".stage").PressAsync("ArrowUp");
        await Expect(page.Locator("output")).ToContainTextAsync("1 of 3");

        await PointAsync(page, 0.05, 0.3);
        await Expect(page.Locator("dd.pointer")).ToHaveTextAsync("original −1000 HU · corrected −1000 HU");
        await page.GetByLabel("Zoom in").ClickAsync();
        await page.GetByLabel("Zoom in").ClickAsync();
        await PointAsync(page, 0.05, 0.3);
        await Expect(page.Locator("dd.pointer")).ToHaveTextAsync("original 100 HU · corrected 100 HU");

        await page.GetByLabel("Centre").FillAsync("0");
        await page.GetByLabel("Width").FillAsync("1000");
        await page.WaitForFunctionAsync("""
            () => {
              const canvas = document.querySelector(".before canvas");
              return Math.abs(canvas.getContext("2d").getImageData(canvas.width * 0.3, canvas.height * 0.3, 1, 1).data[0] - 153) <= 1;
            }
            """);

        await page.GetByText("Region", new() { Exact = true }).First.ClickAsync();
        await PointAsync(page, 0.75, 0.3);
        await page.Mouse.DownAsync();
        await PointAsync(page, 0.9, 0.3);
        await page.Mouse.UpAsync();
        await Expect(page.Locator("dd.region")).ToContainTextAsync(new Regex(@"^original (9\.[5-9]|10\.[0-5]) ± 10\.0 HU"));
        await Expect(page.Locator(".stamp")).ToHaveTextAsync("Study of 2024-05-31 Not for diagnosis");
        Assert.Empty(chromium.Complaints);
    }

    [SkippableTheory]
    [InlineData(1, "from R to L", "from A to P")]
    [InlineData(-1, "from L to R", "from P to A")]
    public async Task Every_plane_is_marked_by_the_patients_orientation(int sign, string across, string alongSagittal)
    {
        await using var node = await TestNode.StartAsync();
        var page = await OpenAsync(node, [sign, 0, 0, 0, sign, 0]);
        var picture = page.Locator(".before canvas");

        await Expect(picture).ToHaveAttributeAsync("aria-label", $"The axial picture, {across}");
        await page.GetByText("Coronal").ClickAsync();
        await Expect(picture).ToHaveAttributeAsync("aria-label", $"The coronal picture, {across}");
        await Expect(page.Locator("output")).ToContainTextAsync("from 3 of 3 slices");
        await page.GetByText("Sagittal").ClickAsync();
        await Expect(picture).ToHaveAttributeAsync("aria-label", $"The sagittal picture, {alongSagittal}");
    }

    [SkippableFact]
    public async Task The_metal_and_the_uncertain_tissue_beside_it_are_named_under_the_pointer()
    {
        await using var node = await TestNode.StartAsync();
        var page = await OpenAsync(node, [1, 0, 0, 0, 1, 0]);

        await PointAsync(page, 0.305, 0.705);
        await Expect(page.Locator("dd.pointer")).ToContainTextAsync("metal");
        await PointAsync(page, 0.305, 0.745);
        await Expect(page.Locator("dd.pointer")).ToContainTextAsync("uncertain");
    }

    [SkippableFact]
    public async Task A_reformat_shows_every_slice_of_an_uneven_stack_in_its_place_and_projections_are_shown_as_slices()
    {
        double[] positionsMm = [0, 1, 2, 5, 8, 11, 14, 26, 29];
        var series = new NewCtSeries("uneven", "Uneven") { SliceThicknessMm = 1 };
        await using var node = await TestNode.StartAsync();
        await node.SendAsync(positionsMm.Select((position, index) => new DicomFile(series
            .CreateSlice(new Image(Grid, [.. Enumerable.Repeat(index + 1f, 100 * 100)]), index).Dataset
            .Set(DicomTag.ImagePositionPatient, 0, 0, position))));
        await node.IdleAsync();
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/series/1");
        await Expect(page.Locator("output")).ToContainTextAsync("of 9");

        await page.GetByText("Coronal").ClickAsync();
        await Expect(page.Locator("output")).ToContainTextAsync("from 9 of 9 slices");

        Assert.Equal("1 mm: 9988...........776665554443321", await page.EvaluateAsync<string>("""
            () => {
              const { before, width, mmY } = document.querySelector("slice-viewer").section;
              const column = [...before.filter((_, at) => at % width === 50)];
              return `${mmY} mm: ${column.map(hu => hu > 0 ? hu : ".").join("")}`;
            }
            """));

        await node.SendAsync(Scans.Projections(node.Folder["rays.dcm"]));
        await node.IdleAsync();
        await page.GotoAsync($"{node.Host.DashboardUrl}/series/2");
        foreach (var (key, slice) in new[] { ("ArrowUp", "1 of 2"), ("ArrowDown", "2 of 2") })
        {
            await page.Locator(".stage").PressAsync(key);
            await Expect(page.Locator("output")).ToContainTextAsync(slice);
            await PointAsync(page, 0.5, 0.12);
            await Expect(page.Locator("dd.pointer")).ToContainTextAsync(new Regex(@"^original −(9\d\d|10\d\d) HU"));
        }
    }

    private static Image Slice(bool withMetal) => new(Grid, [.. Enumerable.Range(0, 100 * 100).Select(i => (i % 100, i / 100) switch
    {
        ( < 10 or >= 90, _) or (_, < 10 or >= 90) => -1000f,
        ( >= 26 and < 34, >= 66 and < 74) when withMetal => 3071,
        ( < 50, _) => 100,
        _ => 20 * (i % 2),
    })]);

    /// <summary>At shares of the picture's width and height.</summary>
    private static async Task PointAsync(IPage page, double x, double y)
    {
        await page.Locator(".stage").ScrollIntoViewIfNeededAsync();
        var box = (await page.Locator(".before canvas").BoundingBoxAsync())!;
        var side = Math.Min(box.Width, box.Height);
        await page.Mouse.MoveAsync((float)(box.X + box.Width / 2 + (x - 0.5) * side), (float)(box.Y + box.Height / 2 + (y - 0.5) * side));
    }

    private async Task<IPage> OpenAsync(TestNode node, double[] orientation)
    {
        var series = new NewCtSeries("square", "Square")
        {
            Customize = image => image.Set(DicomTag.StudyDate, "20240531").Set(DicomTag.ImageOrientationPatient, orientation),
        };
        await node.SendAsync(Enumerable.Range(0, 3).Select(index => series.CreateSlice(Slice(withMetal: index == 1), index)));
        await node.IdleAsync();
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/series/1", new() { ViewportSize = new() { Width = 1280, Height = 1400 } });
        await Expect(page.Locator("output")).ToContainTextAsync("2 of 3");
        return page;
    }
}

def test_the_browser_runs_a_page(browser):
    page = browser.new_page()
    page.set_content("<button onclick='this.textContent = 6 * 7'>?</button>")
    page.click("button")
    assert page.inner_text("button") == "42"
